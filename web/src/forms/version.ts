import { useState } from "react";
import { hasCode } from "@/api/problem";

/** Saves a whole resource only over the version that was seen. After a conflict, saving again replaces the other one. */
export function useSeenVersion(initial: number | undefined) {
  const [seen, setSeen] = useState(initial);
  return async <T>(save: (version?: number) => Promise<T>, read: () => Promise<{ version: number }>) => {
    try {
      return await save(seen);
    } catch (error) {
      if (!hasCode(error, "version_conflict")) throw error;
      setSeen((await read()).version);
      throw new Error(
        "Someone changed this while you were editing. What you typed is kept: save again to replace theirs.",
        {
          cause: error,
        },
      );
    }
  };
}
