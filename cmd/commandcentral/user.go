package main

import (
	"context"
	"fmt"

	"commandcentral/internal/app"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/text"
)

type userCommand struct {
	ResetPassword resetPasswordCommand `cmd:"" help:"Give a user a new password, end their sign-ins and drop their second factors. The server may be running."`
}

type resetPasswordCommand struct {
	config.Database
	Email         text.Email `arg:"" help:"The user's address."`
	PasswordStdin bool       `help:"Read the password from standard input, instead of printing a random one."`
}

func (c *resetPasswordCommand) Run(ctx context.Context) error {
	password := app.RandomPassword()
	if c.PasswordStdin {
		if err := password.UnmarshalText([]byte(readLine(ctx))); err != nil {
			return fmt.Errorf("the password %w", err)
		}
	}
	return withServices(ctx, c.Database, func(server *app.App) error {
		user, err := server.Users.ResetPassword(ctx, c.Email, password)
		if err != nil {
			return err
		}
		fmt.Printf("The password of %s has been reset. Their sign-ins have ended, and any second factors are gone.\n",
			user.Email)
		if !c.PasswordStdin {
			fmt.Printf("  password: %s\n", password)
		}
		return nil
	})
}
