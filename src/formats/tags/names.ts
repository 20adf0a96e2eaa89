/** Only files with these names are given tags. Their bytes then tell the format. */
export const takesTags = (name: string): boolean => /\.(jpe?g|jpe|hei[cf]|hif|png|webp|mp4|m4v|mov)$/i.test(name);
