export { perform as default } from "@/lib/saml/tasks";
