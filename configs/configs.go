// Package configs holds examples. Those that the sample data uses are built into the binary.
package configs

import _ "embed"

// DeploymentPipeline is the example state machine.
//
//go:embed deployment-pipeline.json
var DeploymentPipeline []byte
