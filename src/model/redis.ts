export const REDIS_ADVICE = "Write it like redis://nas:6379, or rediss://:password@nas for TLS.";

export function isRedisUrl(text: string): boolean {
  return URL.canParse(text) && /^rediss?:\/\/[^/]/.test(text);
}

/** The text with the login of any Redis address taken out. */
export function withoutRedisLogin(text: string): string {
  return text.replace(/(?<=rediss?:\/\/).*@/s, "").replace(/(?<=rediss?:\/\/.*)\?.*/s, "");
}
