/** Only files with these names are opened for a bare digest. Their bytes then tell the format. */
export function mayHaveBareDigest(name: string): boolean {
  return /\.(jpe?g|jpe|png|webp|hei[cf]|hif|avif|mp4|m4[abv]|mov|qt|3gp|mp3|flac)$/i.test(name);
}
