/** What the librarian's messages mean. The console's HELP gives these, since nothing can call a partition. */
export const librarianExplanations: Record<string, string> = {
  L042I:
    'To an exec that has linked to LIBR: the library or sublibrary does not exist. In a listing of its own, the step says L908E.',
  L082I:
    'To an exec that has linked to LIBR: no member matches. In a listing of its own, the step says L904W.',
  L113I: 'In a listing: the return code of a librarian command. The step returns the highest.',
  L900I: 'In a listing: what a librarian command has done. Its return code is 0.',
  L904W:
    'In a listing: nothing matched, or what exists was kept. Check the name, or add REPLACE=YES. The return code is 4.',
  L908E:
    'In a listing: a librarian command was refused. The text gives the cause and the remedy. The return code is 8.',
  L916S:
    'In a listing: the editor service or its store is away or full, so the step ends with 16. Check opsframe status, and restart the job.',
};
