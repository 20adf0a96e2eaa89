const OF_DOWNLOADS = /\.(zip|tgz|tar\.gz|tar)$/i;
const OF_BACKUPS = /\.(tar\.(bz2|xz|zst)|tbz2?|txz|tzst)$/i;

/** No service packs its exports in the ways that only backups have. */
export function isArchiveName(name: string, mayBeBackup = false): boolean {
  return OF_DOWNLOADS.test(name) || (mayBeBackup && OF_BACKUPS.test(name));
}
