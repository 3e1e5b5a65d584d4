package cli

import (
	"fmt"
	"io"
	"os"

	"mcprov/internal/dmnames"
)

const maxNamesFile = 1 << 20

// namesFlag is a flag that reads a file of node names as it is set.
type namesFlag struct {
	names *dmnames.Names
	file  string
}

func (f *namesFlag) String() string { return f.file }

func (f *namesFlag) Type() string { return "string" }

func (f *namesFlag) Set(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxNamesFile+1))
	if err != nil {
		return err
	}
	if len(text) > maxNamesFile {
		return fmt.Errorf("%s is over %d MiB; name a file of node names", name, maxNamesFile>>20)
	}
	f.file = name
	*f.names, err = dmnames.Parse(name, string(text))
	return err
}
