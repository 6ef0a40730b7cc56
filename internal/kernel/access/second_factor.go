package access

// SecondFactor is what goes with a password once its user has enrolled a factor.
// Unlike a Proof, it may be a recovery code.
type SecondFactor struct {
	Proof
	RecoveryCode string `json:"recovery_code,omitempty" maxLength:"100" doc:"One of the codes that came with the first factor."`
}
