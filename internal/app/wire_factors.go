package app

import "commandcentral/internal/factors"

func (a *App) wireFactors() {
	a.Factors = factors.NewService(a.Gate, factors.Deps{Accounts: a.Users, Keys: a.keys, PublicURL: a.settings.PublicURL})
	a.Users.Factors = a.Factors
	a.mount(a.Factors)
}
