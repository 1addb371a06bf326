include("rules/unfinished.rhai");
