import { type Detector, detector } from "./kinds.js";

const KEY_START =
  /-{4,5} ?BEGIN [A-Z\d ]{0,24}PRIVATE KEY(?: BLOCK)? ?-{4,5}|PuTTY-User-Key-File-\d:|AGE-SECRET-KEY-1[A-Z\d]{58}/g;
const KEY_END = /-{4,5} ?END [A-Z\d ]{0,32}-{4,5}|Private-MAC: \w+/;
const LONGEST_KEY = 16 * 1024;

/** A heading counts only with key material after it, as manuals and code often name it alone. */
export const findPrivateKeys = detector(KEY_START, ({ 0: start, index }, text) => {
  if (start.startsWith("AGE")) return true;
  const rest = text.slice(index, index + LONGEST_KEY);
  if (!/[A-Za-z\d+/]{40}/.test(rest.slice(0, 400).split(KEY_END)[0] ?? "")) return false;
  const end = KEY_END.exec(rest);
  return end ? end.index + end[0].length : rest.length;
});

/** Tokens that their issuers mark with a prefix. */
const MARKED = [
  /(?:AKIA|ASIA)[A-Z2-7]{16}/, // AWS
  /gh[pousr]_[A-Za-z\d]{36,255}|github_pat_\w{40,255}/,
  /gl(?:pat|rt|dt)-[\w-]{20,255}/, // GitLab
  /xox[abeprs]-\d[\w-]{15,255}|xapp-\d[\w-]{15,255}/, // Slack
  /[sr]k_(?:live|test)_[A-Za-z\d]{16,255}|whsec_[A-Za-z\d]{24,255}/, // Stripe
  /sk-(?=[\w-]{0,64}[A-Za-z\d]{16})[\w-]{32,255}/, // Model services
  /AIza[\w-]{35}|ya29\.[\w-]{30,2048}|GOCSPX-[\w-]{28}/, // Google
  /SG\.[\w-]{22}\.[\w-]{43}/, // SendGrid
  /npm_[A-Za-z\d]{36}|pypi-AgE[\w-]{40,2048}|hf_[A-Za-z\d]{34}|do[por]_v1_[a-f\d]{64}|shp(?:at|ss)_[a-f\d]{32}/,
  /eyJ[\w-]{8,2048}\.eyJ[\w-]{8,8192}\.[\w-]{16,2048}/, // A signed JSON Web Token
];

/** Whether it looks drawn at random, and not like a placeholder or a name in code. */
function isRandom(value: string): boolean {
  return new Set(value).size >= 9 && !/example|placeholder|your[_-]|change_?me|redacted|(.)\1{5}/i.test(value);
}

const findMarked = detector(
  new RegExp(`(?<![A-Za-z\\d_-])(?:${MARKED.map(({ source }) => source).join("|")})(?![A-Za-z\\d])`, "g"),
  ([value]) => isRandom(value),
);

const ASSIGNED =
  /(?:(?:api|access|secret|account|auth)[ _-]?key|secret|token)["']?[ \t]{0,8}(?:[:=]>?|is:?)[ \t]{0,8}["']?([\w+/.~-]{20,2048}={0,2})|\bBearer ([\w+/.~-]{20,2048}={0,2})/gi;

export const findTokens: Detector = function* (text) {
  yield* findMarked(text);
  for (const { 0: whole, 1: assigned, 2: bearer, index } of text.matchAll(ASSIGNED)) {
    const value = assigned ?? bearer ?? "";
    // Names and paths seldom go from letters to digits and back more than once.
    const turns = value.match(/[a-z]\d|\d[a-z]/gi)?.length ?? 0;
    if (turns >= 2 && /[a-z\d]{12}/i.test(value) && isRandom(value))
      yield [index + whole.length - value.length, index + whole.length];
  }
};
