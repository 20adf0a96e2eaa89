import { counted, formatSize } from "../model/quantities.js";
import { isMoment } from "./definition.js";
import { type FactName, FACTS, type Subject } from "./table.js";

/** "0:07", "12:30", "1:02:03". */
export function playingTime(seconds: number): string {
  const whole = Math.max(1, Math.round(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const twoDigits = (number: number): string => String(number).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

/** A fact in words for people, or `undefined` if the file lacks it. */
export function describeFact(name: FactName, { facts, clock }: Subject): string | undefined {
  const value = facts(name);
  if (value === undefined) return undefined;
  if (FACTS[name].isPrivate) return `withheld (${counted(String(value).length, "character")})`;
  if (typeof value === "object") return value.join(", ");
  switch (FACTS[name].type) {
    case "date":
      return isMoment(value) ? clock.wallTime(value).replace("T", " ") : undefined;
    case "size":
      return formatSize(Number(value));
    case "duration":
      return playingTime(Number(value));
    default:
      return String(value);
  }
}
