// The engine adds code to these lines; the caret must not move.
let names = ["é", "b"];
for name in names { names.map(|other| switch other { "é" => nmae, _ => name }); }
