import { useQuery } from "@tanstack/react-query";
import { useCan } from "@/api/me";
import { type KindName, kinds } from "./kinds";

export function nameQuery(kind: KindName, id: string) {
  return { queryKey: ["name", kind, id], queryFn: () => kinds[kind].name(id), staleTime: 60_000 };
}

/** Null if the resource is gone or hidden, and undefined while that is not known. */
export function useName(kind: KindName, id: string) {
  const allowed = useCan()(kinds[kind].need);
  const name = useQuery({ ...nameQuery(kind, id), enabled: allowed });
  return name.data ?? (allowed && name.isPending ? undefined : null);
}
