# Shorthands for the manual's commands. While `npm start` runs, in the same folder: . docs/examples/connect.sh

# Prints a part of the JSON that it is given, as in `pick id`.
pick() { node -p "JSON.parse(fs.readFileSync(0)).$1"; }

API=$(pick api_url < .perennial/dev.json)
API_KEY=$(pick api_key < .perennial/dev.json)
SANDBOX=$(pick sandbox_url < .perennial/dev.json)
export API API_KEY

# curl, with the API's address and key. -d makes it a POST.
api() { route=$1; shift; curl -sS "$API/v1/$route" -H "Authorization: Bearer $API_KEY" "$@"; }

# Waits until an object has a status.
wait_for() { until [ "$(api "$1" | pick status)" = "$2" ]; do sleep 0.2; done; }

# Moves a test clock to a time, and waits until all that fell due is done.
advance() { api "test_clocks/$1/advance" -d '{"to": "'"$2"'"}' > /dev/null; wait_for "test_clocks/$1" ready; }

# Prints a token for a new test card, as a provider's card form would give it.
test_card() { curl -sS "$SANDBOX/_control/cards" -d '{"behavior": "succeed"}' | pick psp_token; }

# The `perennial` command, with the settings of this installation.
perennial() {
  env $(node -p 'Object.entries(require("./.perennial/dev.json").env).map((pair) => pair.join("=")).join(" ")') \
    node bin/perennial.js "$@"
}
