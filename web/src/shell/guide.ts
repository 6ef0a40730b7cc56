import { useSessionStorage } from "@mantine/hooks";

/** Whether this tab follows Home's first steps. Only then do the other pages load them. */
export const useGuided = () => useSessionStorage({ key: "cc.guided", defaultValue: false });
