// Package needs lets a test say which outside program it depends on. It is for
// this project's tests only.
package needs

import (
	"os"
	"os/exec"
	"testing"
)

// InCI tells whether every test must run, and at its full size.
func InCI() bool { return os.Getenv("CI") == "true" }

// Missing skips the test for want of something, or fails it in CI.
func Missing(t testing.TB, why string) {
	t.Helper()
	if InCI() {
		t.Fatalf("%s, and CI=true allows no skipping", why)
	}
	t.Skip(why)
}

// Native skips a test that starts other programs, or itself again, when the tests run
// under an emulator: what it started would not be emulated.
func Native(t testing.TB) {
	t.Helper()
	if os.Getenv("PUMPDAQ_TEST_EMULATED") == "true" {
		t.Skip("it starts a program, and the tests are emulated")
	}
}

// Program returns the path of the first of these programs that is installed.
func Program(t testing.TB, name string, otherNames ...string) string {
	t.Helper()
	Native(t)
	for _, candidate := range append([]string{name}, otherNames...) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name+" is not installed")
	return ""
}
