/** The messages of the built-in utilities, for HELP and MSG. */
export const utilityExplanations: Record<string, string> = {
  '1A01D':
    'A system unit was assigned to a device of a kind that cannot serve it. The text says which kinds can.',
  IDC0001I: 'An IDCAMS command has ended, with this condition code.',
  IDC0002I: 'IDCAMS has ended. Its highest condition code is the return code of the step.',
  IDC0005I: 'How many records a REPRO or PRINT has handled.',
  IDC0531I: 'ALTER has changed this entry of the catalog.',
  IDC0550I: 'DELETE has removed this file or cluster.',
  IDC0551I: 'DELETE has left this file or cluster as it was. The text gives the cause.',
  IDC0594I: 'EXPORT or BACKUP has copied this entry, with its indexes and paths.',
  IDC0604I: 'IMPORT or RESTORE has brought back this entry, with its indexes and paths.',
  IDC0652I: 'BLDINDEX has built this alternate index. It follows its cluster from now on.',
  IDC0900I: 'IDCAMS did not carry out a command. The text gives the cause and the remedy.',
  IDC0901I: 'VERIFY has read the whole file and found no damage.',
  IDC0902I: 'The file has no record format, so REPRO copied its bytes and counted no records.',
  IDC0903I: 'IDCAMS has reached a CANCEL command, which ends the step or the whole job.',
  IDC3003I: 'An IDCAMS command has failed. The lines before it say why.',
  IDC3012I: 'No file or cluster has the name that the command gave.',
  IDC3900E: 'An IDCAMS command has failed. The text gives its line, the cause and the remedy.',
  IDC3901E: 'The commands of IDCAMS could not be read, so none was run.',
  OFB01I: 'The COBOL compiler has ended: the program can be linked, or has the errors listed above.',
  OFB02I: 'LNKEDT has made a phase, and says where it is.',
  OFB04W:
    'A COBOL program uses something that works differently here than on a mainframe. The text says what to check.',
  OFB12E: 'A COBOL program could not be compiled. The text gives the cause and the remedy.',
  OFB16E: 'LNKEDT could not make a phase. The text gives the cause and the remedy.',
  OFS00I: 'SORT has ended, with these counts of records and of work files.',
  OFS01I: 'SORT has written so many records to this file of an OUTFIL statement.',
  OFS04W: 'A SUM of SORT did not fit its field, so records with that key were left apart. Widen the field.',
  OFS05W:
    'Numbers that SORT edited or converted did not fit, and were cut at the left. Widen the pattern or LENGTH; if the cut is meant, add OPTION OVFLO=RC0.',
  OFS16E: 'SORT has failed, and has left its output as it was. The text gives the cause and the remedy.',
};
