/** What the unit-record devices and the start-up say on the console. */
export const explanations = {
  '0I20I': 'The devices service has started, with the devices listed before this line.',
  OFD40I: 'A device of the site, as the devices service found it at its start.',
  OFD41I: 'A reader, or the start-up procedure, has submitted the jobs shown.',
  OFD42A: "A deck was refused. It is in the reader's folder `refused`, beside a file with the error.",
  OFD43A: 'A reader cannot work. Mend the cause. Its decks wait, and it goes on by itself.',
  OFD44A: 'The start-up procedure could not be submitted. Mend the cause, and submit it by hand.',
  OFD45I: 'A line of EREP: the device errors in the recorder file, oldest first.',
};
