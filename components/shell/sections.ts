import {
  AppWindow,
  Bell,
  CalendarClock,
  DoorOpen,
  FileCode,
  Fingerprint,
  History,
  KeyRound,
  LayoutDashboard,
  ListChecks,
  LockKeyhole,
  LogIn,
  type LucideIcon,
  Palette,
  RefreshCw,
  ScanSearch,
  ScrollText,
  Shield,
  Users,
} from "lucide-react";

/** The console's pages by their path, in the sidebar's groups. */
export const SIDEBAR: Record<string, Record<string, [label: string, icon: LucideIcon]>> = {
  "": { overview: ["Overview", LayoutDashboard] },
  "Single sign-on": {
    authentication: ["Authentication Provider", Fingerprint],
    history: ["History", History],
    provisioning: ["Provisioning", RefreshCw],
    branding: ["Branding", Palette],
    configuration: ["Configuration file", FileCode],
  },
  Access: {
    users: ["Users", Users],
    roles: ["Roles", Shield],
    applications: ["Applications", AppWindow],
    "access-review": ["Access review", ListChecks],
    "access-history": ["Access history", CalendarClock],
    "local-login": ["Local login", LockKeyhole],
    tokens: ["API tokens", KeyRound],
  },
  Monitoring: {
    "sign-ins": ["Sign-ins", LogIn],
    "application-sign-ins": ["Application sign-ins", DoorOpen],
    inspector: ["Inspector", ScanSearch],
    audit: ["Audit log", ScrollText],
    alerts: ["Alerts", Bell],
  },
};
