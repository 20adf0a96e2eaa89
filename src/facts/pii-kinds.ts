/** The kinds of personal value that are looked for in texts. */
export const PII_KINDS = ["email", "phone", "card", "iban", "ssn", "private-key", "api-token"] as const;
export type PiiKind = (typeof PII_KINDS)[number];
