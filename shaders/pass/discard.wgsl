// On Metal a shader runs on after `discard`, and may still write to storage. So every write asks
// first whether its fragment is gone.

var<private> is_discarded: bool = false;

fn discard_fragment() {
    is_discarded = true;
    discard;
}
