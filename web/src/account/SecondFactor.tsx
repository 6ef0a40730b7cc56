// A form that takes a password, and then a second factor if the server asks for one.
import { Anchor, Group, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { hasCode } from "@/api/problem";
import type { Reauthentication } from "@/api/schema";
import { type Labelled, TextField } from "@/forms/fields";
import { type Bound, type Fields, Form, type FormProps, NextStep } from "@/forms/Form";
import { answerWithKey } from "./security-key";

const ways = { webauthn: "Use a security key", totp: "Use an authenticator app", recovery_code: "Use a recovery code" };

type Way = keyof typeof ways;
type Shown = Omit<Reauthentication, "password">;

export function CodeField(props: Bound<string> & Labelled & { autoFocus?: boolean }) {
  return <TextField label="Code from your app" autoComplete="one-time-code" inputMode="numeric" required {...props} />;
}

interface Props<T, R> extends Omit<FormProps<T, R>, "submit" | "children"> {
  submit: (body: T & Shown) => Promise<R>;
  /** The first step's fields. */
  children: (field: Fields<T>) => ReactNode;
}

export function SecondFactorForm<T extends { password: string }, R>({
  submit,
  action,
  children,
  ...form
}: Props<T, R>) {
  const [offered, setOffered] = useState<Way[]>([]);
  const [way, setWay] = useState<Way>();
  const [challenge, setChallenge] = useState<object>();
  const [code, setCode] = useState("");

  function switchTo(other: Way) {
    setWay(other);
    setCode("");
  }

  async function withKey(values: T, options: object) {
    // A challenge serves one try. Without one, the next try asks the server again.
    setChallenge(undefined);
    return submit({ ...values, webauthn: await answerWithKey(options) });
  }

  async function attempt(values: T) {
    if (way && way !== "webauthn") return submit({ ...values, [way]: code });
    if (challenge) return withKey(values, challenge);
    try {
      return await submit(values);
    } catch (error) {
      if (!hasCode(error, "second_factor_required")) throw error;
      const { methods, webauthn_options } = error.problem;
      if (way && webauthn_options) return withKey(values, webauthn_options);
      setOffered(methods as Way[]);
      setWay(methods?.[0] as Way);
      setChallenge(webauthn_options);
      throw new NextStep();
    }
  }

  return (
    <Form {...form} submit={attempt} action={way === "webauthn" ? "Use security key" : action}>
      {(field) => {
        if (!way) return children(field);
        const bound = { name: way, value: code, onChange: setCode };
        return (
          <>
            <Text size="sm">
              Your account has a second factor. {way === "webauthn" && "Have your security key at hand."}
            </Text>
            {way === "totp" && <CodeField {...bound} autoFocus />}
            {way === "recovery_code" && <TextField {...bound} label="Recovery code" required autoFocus />}
            <Group gap="4px 16px">
              {offered
                .filter((other) => other !== way)
                .map((other) => (
                  <Anchor key={other} component="button" type="button" size="sm" onClick={() => switchTo(other)}>
                    {ways[other]}
                  </Anchor>
                ))}
            </Group>
          </>
        );
      }}
    </Form>
  );
}
