import { z } from "zod";
import { operation } from "@/lib/api/operation";
import { profileSchema, toProfile } from "@/lib/directory/users/describe";
import { onePage, pageSchema } from "@/lib/platform/paging";
import * as own from "@/lib/sign-in/local/own-account";
import * as passkeys from "@/lib/sign-in/local/passkeys";
import { endOwnSession, listOwnSessions, ownSessionSchema } from "@/lib/sign-in/sessions/own-sessions";

export const OWN_OPERATIONS = [
  operation("GET /me", {
    id: "getMe",
    summary: "Who the caller is, and each role with its reasons",
    anyUser: true,
    returns: profileSchema,
    handle: async ({ actor }) => toProfile(await own.ownUser(actor)),
  }),
  operation("PUT /me/password", {
    id: "changeMyPassword",
    summary: "Change the caller's password, ending their other sessions and their tokens",
    anyUser: true,
    body: own.passwordChangeSchema,
    handle: ({ actor, body }) => own.changeOwnPassword(actor, body),
  }),
  operation("POST /me/second-factor", {
    id: "beginSecondFactorEnrolment",
    summary: "Begin to set up a second factor",
    anyUser: true,
    forEnrolment: true,
    body: own.confirmationSchema,
    returns: own.enrolmentSchema,
    handle: ({ actor, body }) => own.beginSecondFactor(actor, body),
  }),
  operation("PUT /me/second-factor", {
    id: "confirmSecondFactor",
    summary: "Turn the second factor on with its first code",
    anyUser: true,
    forEnrolment: true,
    body: own.firstCodeSchema,
    returns: z.object({ recoveryCodes: z.array(z.string()) }),
    handle: ({ actor, body }) => own.finishSecondFactor(actor, body),
  }),
  operation("POST /me/second-factor/remove", {
    id: "removeSecondFactor",
    summary: "Turn the second factor off",
    anyUser: true,
    body: own.confirmationSchema,
    handle: ({ actor, body }) => own.removeSecondFactor(actor, body),
  }),
  operation("GET /me/passkeys", {
    id: "listMyPasskeys",
    summary: "The caller's passkeys",
    anyUser: true,
    returns: pageSchema(passkeys.passkeySchema),
    handle: ({ actor }) => passkeys.listPasskeys(actor).then(onePage),
  }),
  operation("POST /me/passkeys/begin", {
    id: "beginPasskeyRegistration",
    summary: "WebAuthn's options for making a passkey",
    anyUser: true,
    forEnrolment: true,
    body: own.confirmationSchema,
    returns: passkeys.creationOptionsSchema,
    handle: ({ actor, body }) => passkeys.beginPasskey(actor, body),
  }),
  operation("POST /me/passkeys", {
    id: "registerPasskey",
    summary: "Store the passkey that the browser made",
    anyUser: true,
    forEnrolment: true,
    body: passkeys.newPasskeySchema,
    handle: ({ actor, body }) => passkeys.finishPasskey(actor, body),
  }),
  operation("DELETE /me/passkeys/{id}", {
    id: "deleteMyPasskey",
    summary: "Remove one of the caller's passkeys",
    anyUser: true,
    handle: ({ actor, params }) => passkeys.removePasskey(actor, params.id),
  }),
  operation("GET /me/sessions", {
    id: "listMySessions",
    summary: "The caller's newest 100 live sessions",
    anyUser: true,
    returns: pageSchema(ownSessionSchema),
    handle: ({ actor }) => listOwnSessions(actor).then(onePage),
  }),
  operation("DELETE /me/sessions/{id}", {
    id: "endMySession",
    summary: "End one of the caller's sessions",
    anyUser: true,
    handle: ({ actor, params }) => endOwnSession(actor, params.id),
  }),
];
