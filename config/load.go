package config

import "errors"

// Load reads and checks a rig file.
func Load(path string) (*Rig, error) { return Parse(Source{Name: path}) }

// Parse checks the text of a rig file. It does no I/O.
func Parse(source Source) (*Rig, error) { return nil, errors.ErrUnsupported }
