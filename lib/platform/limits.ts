export const MAX_USERNAME = 256;
export const MAX_ACCOUNT_NAME = 63;
/** The longest display name or email address that is stored from an IdP. */
export const MAX_PROFILE_FIELD = 320;
export const MAX_PASSWORD = 1024;
export const MAX_URL = 2048;
export const MAX_ASSIGNMENT_REASON = 500;
export const MAX_ROLES = 1000;

/** How many errors of one input are collected and reported. */
export const MAX_ERRORS = 50;
