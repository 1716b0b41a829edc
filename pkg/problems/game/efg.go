package game

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// An efg reads the nodes of an .efg file, each followed by its subtrees.
// Information sets and outcomes have numbers. Each is described where it first
// occurs, and may be described again alike. OpenSpiel ignores the numbers of chance
// nodes and of outcomes, so there a node's own description counts.
type efg struct {
	*gambit
	sets     map[setKey]*Node // with no Next and no Payoff
	names    map[setName]bool
	outcomes map[int]payoffs
	nodes    int // the root, and those that the moves so far lead to
	notes    []string
	noted    []string // their formats
}

type setKey struct {
	player Player
	number int
}

type setName struct {
	player Player
	name   string
}

func (r *gambit) tree() (Game, error) {
	r.skip(quoted) // a comment
	e := &efg{gambit: r, sets: map[setKey]*Node{}, names: map[setName]bool{}, outcomes: map[int]payoffs{0: {}}, nodes: 1}
	root := e.node(payoffs{}, 0)
	if r.take(end, "the end of the tree"); r.err != nil {
		return Game{}, r.err
	}
	g, err := fromTree(root)
	g.ReadAs = fmt.Sprintf("a Gambit tree of %d nodes, with %d and %d sequences", e.nodes, len(g.RowLabels), len(g.ColumnLabels))
	g.Notes = append(e.notes, g.Notes...)
	return g, err
}

// notef remarks on the token that was last taken, once for each format.
func (r *efg) notef(format string, args ...any) {
	if !slices.Contains(r.noted, format) {
		r.noted = append(r.noted, format)
		r.notes = append(r.notes, fmt.Sprintf("line %d: ", r.lastLine)+fmt.Sprintf(format, args...))
	}
}

// node reads a subtree, on the way to which the players have earned so much.
func (r *efg) node(earned payoffs, depth int) *Node {
	n := new(Node)
	kind := r.keyword("a node, which starts with c, p or t", "c", "p", "t")
	r.text("the node's name")
	if kind == "p" {
		if n.Player = Player(r.count("a player's number")); n.Player != RowPlayer && n.Player != ColumnPlayer {
			r.failf("there is no player %d", n.Player)
		}
	}
	if kind != "t" {
		r.informationSet(n)
	}
	outcome := r.outcome()
	n.Payoff, earned = outcome.row, earned.plus(outcome)
	if kind == "t" {
		r.checkSum(earned)
	}
	if r.nodes += len(n.Moves); r.nodes > maxNodes || depth > maxDepth {
		r.failf("%w", errTooLarge)
	}
	for k := 0; k < len(n.Moves) && r.err == nil; k++ {
		n.Moves[k].Next = r.node(earned, depth+1)
	}
	return n
}

// informationSet gives n its name and moves.
func (r *efg) informationSet(n *Node) {
	key := setKey{n.Player, r.count("the number of an information set")}
	known := r.sets[key]
	var name string
	if r.kind == quoted {
		name = r.text("a name")
	}
	switch moves := r.moves(n.Player); {
	case known == nil:
		known = &Node{Knows: r.uniqueName(key, name), Moves: moves}
		r.sets[key] = known
	case len(moves) == 0 || slices.Equal(moves, known.Moves):
	case n.Player == Chance:
		r.notef("chance's set %d has other moves or probabilities here than before; each node keeps its own, as in OpenSpiel and unlike Gambit", key.number)
		known = &Node{Knows: known.Knows, Moves: moves}
	default:
		r.failf("information set %d has other moves here than before", key.number)
	}
	if len(known.Moves) == 0 {
		r.failf("information set %d has no moves", key.number)
		return
	}
	n.Knows, n.Moves = known.Knows, slices.Clone(known.Moves)
}

func (r *efg) moves(player Player) (moves []Move) {
	if r.kind != opening {
		return nil
	}
	r.list("the moves", func() {
		m := Move{Name: cmp.Or(r.text("a move's name"), "move "+strconv.Itoa(len(moves)+1))}
		if player == Chance {
			m.Probability = r.number("a probability")
		}
		moves = append(moves, m)
	})
	if _, err := totalProbability(moves); err != nil && player == Chance {
		r.failf("%w", err)
	}
	return moves
}

// uniqueName adds the number of a set to a name that is empty or taken.
func (r *efg) uniqueName(key setKey, name string) string {
	number := "set " + strconv.Itoa(key.number)
	for name = cmp.Or(name, number); r.names[setName{key.player, name}]; {
		name += " (" + number + ")"
	}
	r.names[setName{key.player, name}] = true
	return name
}

func (r *efg) outcome() payoffs {
	number := r.count("the number of an outcome")
	p, known := r.outcomes[number]
	r.skip(quoted)
	if !r.skip(opening) {
		if !known {
			r.failf("outcome %d has no payoffs", number)
		}
		return p
	}
	given := r.payoffs()
	r.take(closing, "the } after two payoffs")
	if !known {
		r.outcomes[number] = given
	} else if given != p {
		r.notef("outcome %d stands for the payoffs (%v, %v), but has others here; each node keeps its own, as in OpenSpiel and unlike Gambit", number, p.row, p.column)
	}
	return given
}
