const { home, report, parts = "0" } = document.body.dataset;

/** Where the server answers, if there is one. A report that is opened from disk has none. */
export const HOME = home;
export const PARTS = Number(parts);
export const IS_RUN = report === "run";
/** Whether a choice is made here. A report gives the command for it. */
export const IS_LIVE = HOME !== undefined && !IS_RUN;
export const OFFERS_CHOICES = IS_LIVE || HOME === undefined;
