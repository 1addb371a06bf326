include("demo");
include("rules/recent.rhai");

record.combine(#{ mine: |past| recent_weights(past, 8) });
