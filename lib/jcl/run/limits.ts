/** How deep procedures may nest, and SLI members. */
export const depthMax = 16;

// These hold for one queue entry, with all that it includes.
export const statementsMax = 250_000;
export const membersMax = 2000;
export const memberCharactersMax = 64 * 1024 * 1024;

/** Of one level. They all go into a step's environment. */
export const symbolsMax = 1000;
