/** The endings of the files that hold a database's latest changes: SQLite's, DuckDB's and SQL Server's. */
export const DATABASE_PART = /(?<=.)(-wal2?|-shm|-journal|\.wal|(_log)?\.ldf)$/i;
