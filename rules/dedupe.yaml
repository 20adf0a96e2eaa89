description: Keeps one of each set of identical files where it is, and trashes the others.

keep: [highest-resolution, highest-bitrate, clean-name, readable-name, oldest, shortest-path]

duplicates:
  exact: trash
