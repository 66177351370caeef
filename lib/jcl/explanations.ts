/** What job control's messages mean. The console's HELP gives these, since nothing can call a partition. */
export const jobControlExplanations: Record<string, string> = {
  '1Q34I': 'The partition has no job, and none of its classes has one that is ready.',
  '1Q47I': 'The partition has taken a job from the reader queue. The name, number and owner follow.',
  '1S55I': 'A step has ended by itself, with this return code.',
  '1S78I': 'The job did not reach its end, and its remaining steps are skipped. The next line says why.',
  OFJ01I: 'In a listing: how a step ended, and what the kernel measured for it.',
  OFJ02I: 'A return code of 16 or more ends a job, so its remaining steps are skipped.',
  OFJ03I: 'A PAUSE takes an empty reply or GO to go on, or CANCEL. The prompt comes again.',
  OFJ04I: 'In a listing: the user who let the job go on after a PAUSE.',
};
