package omadm

import (
	"strings"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// A radio's answer must fit in one of its own messages. libdmclient gives up on
// a longer one, and Android's client loses a result where it splits its package.
// The sizes here are upper bounds of what those two write.

// shortValue is the length up to which a value is asked for even if the estimate
// says that it will not fit: its size would take as much room.
const shortValue = 200

// markup is the bytes that an encoding spends around the names and values of an answer.
type markup struct{ header, status, result int }

var markups = map[syncml.Encoding]markup{
	syncml.XML:   {header: 1000, status: 170, result: 290},
	syncml.WBXML: {header: 300, status: 45, result: 65},
}

// answerRoom returns the bytes that the radio's next message has for statuses and results.
func (s *session) answerRoom(enc syncml.Encoding) int {
	// Each address stands in the header, and again in the status of ours.
	return s.maxMsgSize - markups[enc].header - 2*(len(s.respURI())+len(s.source))
}

// answerSize estimates the bytes of a step's status and result.
func (st *step) answerSize(enc syncml.Encoding) int {
	uriSize := len(st.node.uri) + len("?prop=Size")
	size := markups[enc].status + uriSize
	if st.purpose.reads() {
		size += markups[enc].result + uriSize + st.dataSize()
	}
	return size
}

// dataSize estimates the data of a Get's result, from what the radio is to hold and what it had.
func (st *step) dataSize() int {
	n := st.node
	switch {
	case st.purpose == getSize:
		return len("4294967295")
	case st.purpose == getType:
		return len(n.object.Want.Type)
	case n.object == nil:
		return shortValue
	case n.written():
		return contentSize(n.want)
	}
	return max(contentSize(n.want), contentSize(n.had))
}

func contentSize(n *mo.Node) int {
	if n == nil {
		return 0
	}
	size := len(n.Value)
	if strings.ContainsAny(n.Value, `&<>"'`) {
		for _, c := range `&<>"'` {
			size += strings.Count(n.Value, string(c)) * len("quot;")
		}
	}
	for _, child := range n.Children {
		size += len(child.Name) + len("/")
	}
	return size
}
