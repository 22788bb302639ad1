package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"
)

// version is the release. The package build sets it with -ldflags "-X main.version=...".
var version = "0.1.0"

func programVersion() string { return version }

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  pumpdaq version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "pumpdaq %s (%s, %s/%s)\n",
				programVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}
