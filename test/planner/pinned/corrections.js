/**
 * The cases whose released plan was wrong, each with the reason. Such a case is held to its file in
 * `fixtures/pinned-plans/corrected/`, which `node scripts/pin-plans.js --corrected .` writes.
 *
 * @type {Record<string, string>}
 */
export const CORRECTIONS = {};
