/**
 * What the scan takes an entry of a source for:
 * - `heap`: a folder of files that each stand alone.
 * - `working`: any other folder. Its files may need each other.
 * - `linked`: a file or folder in a heap that refers to another entry of it, or is referred to.
 * - `packages`: what a package manager has downloaded.
 * - `system`: an operating system's own.
 */
export const STRUCTURES = ["heap", "working", "linked", "packages", "system"] as const;
export type Structure = (typeof STRUCTURES)[number];
