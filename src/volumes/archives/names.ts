export function isArchiveName(name: string): boolean {
  return /\.(zip|tgz|tar\.gz|tar)$/i.test(name);
}
