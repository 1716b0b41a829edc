# shellcheck shell=bash
# Sets up the Go kernel. Binder and notebooks/launch both source this file, and
# call its functions from the root of the checkout.

gonb_version=v0.11.4
goimports_version=v0.47.0
gopls_version=v0.23.0

# shellcheck disable=SC2034 # for the scripts that source this one
start_page=notebooks/00-start.ipynb

own_folder=${INEIREG_HOME:-${XDG_CACHE_HOME:-$HOME/.cache}/ineireg}
case $own_folder in /*) ;; *) own_folder=$PWD/$own_folder ;; esac
# The name changes with the pins, so that new ones take effect.
tools=$own_folder/tools-$gonb_version-$goimports_version-$gopls_version
export PATH=$PATH:$tools

# The defaults there make JupyterLab show the manual rendered. A user's own settings come first.
jupyter_defaults=$(cd "$(dirname "${BASH_SOURCE[0]}")/jupyter" && pwd)
export JUPYTER_CONFIG_PATH=${JUPYTER_CONFIG_PATH:+$JUPYTER_CONFIG_PATH:}$jupyter_defaults

fail() {
	printf '%s\n' "$@" >&2
	exit 1
}

# install_tool NAME PACKAGE@VERSION installs a program unless it is on PATH.
install_tool() {
	command -v "$1" >/dev/null && return
	echo "Installing $2 in $tools"
	GOBIN=$tools go install "$2" ||
		fail "Could not install $1. The kernel's tools need Go 1.26 or later and a network." \
			"Put $1 on PATH, for instance with" "    go install $2" "and try again."
}

install_tools() {
	install_tool gonb "github.com/janpfeifer/gonb@$gonb_version"
	install_tool goimports "golang.org/x/tools/cmd/goimports@$goimports_version"
	install_tool gopls "golang.org/x/tools/gopls@$gopls_version"
}

# Cells download nothing, and the first one should not compile all of gonum.
warm_cache() {
	echo "Compiling the library"
	# A cell builds in a workspace, which reads the go.mod of every module in the graph.
	{ go mod graph >/dev/null && go build ./charts/... ./pkg/...; } ||
		fail "Could not compile the library: see Go's message above."
}

# Signed notebooks show their charts live as soon as they open.
register_with_jupyter() {
	local log
	log=$(gonb --install 2>&1) || fail "$log" "Could not register the kernel with Jupyter."
	log=$(jupyter trust notebooks/*.ipynb 2>&1) || printf '%s\n' "$log" "Charts stay static until their cells are run." >&2
}
