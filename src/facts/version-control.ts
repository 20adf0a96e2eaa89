/** The names under which checkouts keep their history. */
export const VERSION_CONTROL: readonly string[] = [
  ".git",
  ".hg",
  ".svn",
  ".bzr",
  ".jj",
  ".pijul",
  "_darcs",
  ".fslckout",
  "_FOSSIL_",
];
