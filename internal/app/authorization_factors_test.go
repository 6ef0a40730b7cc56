package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

// onFactor is the case of an operation on the one factor of a new member.
func onFactor(body any) func(*world) call {
	return func(w *world) call {
		member := w.owner.NewMember("member")
		return call{as: member, args: []string{member.EnrolTOTP().ID}, body: body}
	}
}

// provingFactor is the case of one that asks for the password and a factor again.
func provingFactor(w *world) call {
	member := w.owner.NewMember("member")
	app := member.EnrolTOTP()
	return call{
		as: member, args: []string{app.ID}, body: JSON{"password": apptest.Password, "recovery_code": app.RecoveryCodes[0]},
	}
}

func init() {
	register(cases{
		"create-factor-enrolment": func(*world) call {
			return call{body: JSON{"method": "totp", "password": apptest.Password}}
		},
		"create-factor": func(w *world) call {
			member := w.owner.NewMember("member")
			enrolment := member.BeginEnrolment("totp").Want(http.StatusCreated)
			code := member.NewAuthenticator(enrolment.Text("secret")).Code()
			return call{as: member, body: JSON{"enrolment_id": enrolment.Text("id"), "name": "Phone", "totp": code}}
		},
		"list-factors":         plain,
		"get-factor":           onFactor(nil),
		"get-factor-history":   onFactor(nil),
		"update-factor":        onFactor(rename),
		"remove-factor":        provingFactor,
		"count-recovery-codes": plain,
		"renew-recovery-codes": provingFactor,
	})
}
