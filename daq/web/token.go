package web

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tokenFile = "token"

// Token returns the token that the daemon of a data folder asks for.
func Token(dataDir string) (string, error) {
	token, err := readToken(dataDir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s has no token yet; start the daemon once, or name its folder with --data", dataDir)
	case errors.Is(err, fs.ErrPermission):
		return "", fmt.Errorf("%w; run this with sudo", err)
	}
	return token, err
}

// ReplaceToken makes a new token. A running daemon refuses the old one from then on.
func ReplaceToken(dataDir string) (string, error) {
	if _, err := Token(dataDir); err != nil {
		return "", err
	}
	return writeToken(dataDir)
}

// readToken treats an empty file, which a power cut can leave, as a missing one.
func readToken(dataDir string) (string, error) {
	text, err := os.ReadFile(filepath.Join(dataDir, tokenFile))
	token := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	if err == nil && token == "" {
		err = fs.ErrNotExist
	}
	return token, err
}

// writeToken overwrites the file in place, so that it stays the daemon's when root replaces it.
func writeToken(dataDir string) (string, error) {
	file, err := os.OpenFile(filepath.Join(dataDir, tokenFile), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return "", fmt.Errorf("cannot save the token: %w", err)
	}
	token := rand.Text()
	size, err := file.WriteString(token + "\n")
	if err == nil {
		err = file.Truncate(int64(size))
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return "", fmt.Errorf("cannot save the token: %w", err)
	}
	return token, nil
}
