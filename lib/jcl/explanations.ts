const invalidStatements = Array.from({ length: 9 }, (_, index) => [
  `1S0${index + 1}D`,
  `Field ${index + 1} of a statement is wrong; the slashes count as a field. Reply with the right statement, with nothing to pass over it, or with CANCEL.`,
]);

/** What job control's messages mean. The console's HELP gives these, since nothing can call a partition. */
export const jobControlExplanations: Record<string, string> = {
  '1Q34I': 'The partition has no job, and none of its classes has one that is ready.',
  '1Q47I': 'The partition has taken a job from the reader queue. The name, number and owner follow.',
  '1Q52I': 'A job has written more lines or cards than RBM on its LST or PUN card expects. It goes on.',
  '1S55I': 'A step has ended by itself, with this return code.',
  '1S78I': 'The job did not reach its end, and its remaining steps are skipped. The next line says why.',
  OFJ01I: 'In a listing: how a step ended, and what the kernel measured for it.',
  OFJ02I: 'A return code of 16 or more ends a job, so its remaining steps are skipped.',
  OFJ03I:
    'A PAUSE takes an empty reply or GO to go on, CANCEL, or a job control statement. The prompt comes again.',
  OFJ04I: 'In a listing: the user who let the job go on after a PAUSE.',
  OFJ05I: 'A step ended in a way that an ON statement names, so the job skips to that label.',
  OFJ06I:
    'No later card of the same job and procedure level has the label of a GOTO. Add `/. label`, or correct the name.',
  OFJ07I: 'In a listing: the condition of an IF did not hold, so this statement was skipped.',
  OFJ08I: 'In a listing: the statement above, with the values of its symbols.',
  OFJ09I:
    'In a listing: the statement sets up a VSE machine or partition. Use the site file or a console command.',
  OFJ10I: "In a listing: the job's steps with their figures, and what it wrote to the console.",
  OFJ11I: 'In a listing: the user who typed the next statement in reply to a prompt.',
  OFJ12I: 'In a listing: the user who let the job go on without its invalid statement.',
  OFJ13I: 'In a listing: a restarted job passes over this step, and takes its result from the earlier run.',
  OFJ14I: "In a listing: an ID statement was accepted, and the rest of the job has that user's rights.",
  OFJ15I: 'The answer to LIBLIST: where the job looks for members of this kind, and where it catalogs them.',
  OFJ17W:
    "The site's `confine` setting asks for more than this partition's machine can give. The text says what is missing. Allow user namespaces there, or use Linux 6.12 or later with Landlock.",
  OFJ16I: 'Data follows the call of a procedure, but each of its steps had data of its own, or was skipped.',
  OFJ20I:
    'A labelled file cannot be had, for the cause given. The step runs, and fails only if it opens the file.',
  OFJ21I: 'A file that the step wrote is stored, and has replaced any old one.',
  OFJ22I: 'The step wrote to a file, but did not end well. The data set is as it was before the step.',
  OFJ40A:
    'A job needs a tape. Store it with `opsframe tape put` and reply READY, or reply as the prompt offers.',
  OFJ41A:
    'Writing here would destroy a tape file that has not expired. IGNORE destroys it; CANCEL ends the job.',
  OFJ42I: 'In a listing: a file was written to tape, and now ends its reel.',
  OFJ43I: 'The tape library has a new or emptied reel with this serial.',
  OFJ60I: 'INTDK or ICKDSF has given a disk an empty volume. The files that it had are gone.',
  OFJ61I: 'In a listing: FCOPY has written this file into a volume dump.',
  OFJ23I: 'In a listing: who replied DELETE to 4433A or 4444A.',
  OFJ24I:
    'The answer to LISTIO: each logical unit that is assigned, the device that it has, and how long it lasts.',
  OFB20E: 'A COBOL program could not open a file. The text gives the file status, the cause and the remedy.',
  OFB21E: 'A COBOL program was ended, because one of its files or its partition could not be used.',
  OFB22W:
    'A phase from release 0.1.0 takes a zoned number with an overpunched sign for another number. Compile and link it again.',
  OFB23W:
    'A program that compares in ASCII order has opened an EBCDIC data set, whose keys may be in another order.',
  OFB30A: 'A COBOL program waits at ACCEPT FROM CONSOLE, or at STOP with a literal. Reply to let it go on.',
  OFJ44I:
    'To write a tape file destroys it and those after it. To add one, give its TLBL the next file sequence number.',
  OFJ25I: 'The job waits for a device, a reel or a data set that another job has. It goes on by itself.',
  OFJ26I:
    'Two jobs waited for each other, so this one gave up its devices. It takes them again before it goes on.',
  OFJ27I:
    'Standard labels and permanent assignments bind every job, so only those of an operator are stored.',
  OFJ29I:
    'The DISP of a VSAM label has taken effect at the end of a step. The text says what became of the file.',
  OFJ28I:
    'A system file is stored only at a good close. Its output is in the spool, and its data set is as it was.',
  '4433A':
    'The volume has an unexpired file of the same id. Reply DELETE to replace it, DSPLYV to list the VTOC, or CANCEL.',
  '4444A':
    'An extent lies over an unexpired file. Reply DELETE to delete that file, DSPLYV to list the VTOC, or CANCEL.',
  '1I00D': 'Job control has taken your statement. Reply with another, with nothing to go on, or with CANCEL.',
  '1N90I': 'A procedure holds /&, which ends it and the job.',
  ...Object.fromEntries(invalidStatements),
};
