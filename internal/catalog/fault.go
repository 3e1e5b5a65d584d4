package catalog

// Fault says why a write would fail. Metrics use these words.
type Fault string

// The faults.
const (
	Unreachable Fault = "unreachable" // the store cannot be read
	Unwritable  Fault = "unwritable"  // it can be read, and takes no write
	Foreign     Fault = "foreign"     // it is empty or another installation's, and nobody restored it
)

// Faults lists them all.
var Faults = []Fault{Unreachable, Unwritable, Foreign}
