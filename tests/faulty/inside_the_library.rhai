include("demo");
record.combine(#{ mine: |past| fixed_share_weights(past, 1.5) });
