/** The keys, under each service's prefix, by which `opsframe backup` and `restore` speak to it. */
export const backupKeys = {
  /** Exists, with a short life, while a backup runs. */
  running: 'backup:running',
  /** When the restored backup was taken. The spool holds the jobs that were waiting then, and deletes it. The scheduler's mark of that name is when it was restored. */
  restored: 'backup:restored',
} as const;
