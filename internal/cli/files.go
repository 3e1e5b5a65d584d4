package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/xmldoc"
)

// readFile reads a file, or standard input for "-", and refuses one over limit
// bytes without reading it all.
func readFile(cmd *cobra.Command, name string, limit int64) ([]byte, error) {
	in := cmd.InOrStdin()
	tooLarge := fmt.Errorf("%s is over %d MiB, the most that mcprov reads; split it", name, limit>>20)
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Size() > limit {
			return nil, tooLarge
		}
		in = file
	}
	data, err := io.ReadAll(io.LimitReader(in, limit+1))
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, err
}

// readXML reads a document as people save it, and returns it in UTF-8 or else its problem.
func readXML(cmd *cobra.Command, name string) ([]byte, *provision.Problem, error) {
	raw, err := readFile(cmd, name, xmldoc.MaxSize)
	if err != nil {
		return nil, nil, err
	}
	text, err := xmldoc.ToUTF8(raw)
	if err != nil {
		return nil, &provision.Problem{File: name, Problem: mcs.ParseProblem(err)}, nil
	}
	return text, nil, nil
}

// writeOutput runs write on standard output if name is "" or "-", and else on a
// file that takes the name only once it is whole. It may hold secrets, so only
// its owner can read it.
func writeOutput(cmd *cobra.Command, name string, write func(io.Writer) error) error {
	if name == "" || name == "-" {
		return write(cmd.OutOrStdout())
	}
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; name one, or - for standard output", name)
	}
	file, err := os.CreateTemp(filepath.Dir(name), "."+filepath.Base(name)+".*")
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", name, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), name)
}

// openFolder says so at once if there is no such folder.
func openFolder(name string) (fs.FS, error) {
	if info, err := os.Stat(name); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name the folder that holds the documents", name)
	}
	return os.DirFS(name), nil
}
