/** The endings of the files that hold a database's latest changes: SQLite's, DuckDB's and SQL Server's. */
export const DATABASE_PART = /(?<=.)(-wal2?|-shm|-journal|\.wal|(_log)?\.ldf)$/i;

/** The name of the database that a file of this name would be a part of. */
export function databaseOf(name: string): string | undefined {
  const ending = DATABASE_PART.exec(name)?.[0];
  if (ending === undefined) return undefined;
  const start = name.slice(0, -ending.length);
  return start + (ending.endsWith("ldf") ? ".mdf" : ending.endsWith("LDF") ? ".MDF" : "");
}
