export const REDIS_ADVICE =
  "Write it like redis://nas:6379, or rediss://:password@nas for TLS. A % in a password is %25.";

export function isRedisUrl(text: string): boolean {
  try {
    return URL.canParse(text) && /^rediss?:\/\/[^/]/.test(decodeURIComponent(text));
  } catch {
    return false;
  }
}

/** The text with the login of any Redis address taken out. */
export function withoutRedisLogin(text: string): string {
  return text.replace(/(?<=rediss?:\/\/).*@/s, "").replace(/(?<=rediss?:\/\/.*)\?.*/s, "");
}
