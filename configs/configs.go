// Package configs holds examples. Those that the sample data uses are built into the binary.
package configs

import _ "embed"

// DeploymentPipeline is the example state machine.
//
//go:embed deployment-pipeline.json
var DeploymentPipeline []byte

// ReleaseWorkflow is the example workflow. It moves the entities of DeploymentPipeline.
//
//go:embed release-workflow.json
var ReleaseWorkflow []byte

// The example policies.
var (
	//go:embed policies/four-eyes.json
	FourEyes []byte
	//go:embed policies/weekend-freeze.json
	WeekendFreeze []byte
	//go:embed policies/spending-limit.json
	SpendingLimit []byte
	//go:embed policies/daily-budget.json
	DailyBudget []byte
	//go:embed policies/incident-freeze.json
	IncidentFreeze []byte
)
