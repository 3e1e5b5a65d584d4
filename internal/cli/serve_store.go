package cli

import (
	"github.com/spf13/pflag"

	"mcprov/internal/ledger"
)

// addStoreFlags adds the flags of `serve` that say what is kept, and where.
func (f *serveFlags) addStoreFlags(flags *pflag.FlagSet) {
	cfg := &f.cfg
	flags.StringVar(&cfg.Storage.Dir, "data", defaultData, "the data `folder`")
	flags.StringVar(&cfg.Storage.URL, "store", "", "a postgres:// `URL`, to use instead of the file in the data folder")
	flags.IntVar(&cfg.Service.MaxAnonymous, "max-anonymous", ledger.DefaultMaxAnonymous, "the most records of anonymous requests that are kept")
}
