// Unrank undoes rank for every word of `BITS bits, in any stream of words.
module proof (input clk, input [`BITS-1:0] word);
    localparam LATENCY = 3 * `BITS + 1;
    wire [6:0] transitions;
    wire [`BITS-1:0] number, result;
    rank ranking (.clk, .io_choice_word(word), .io_ranked_transitions(transitions), .io_ranked_rank(number));
    unrank unranking (.clk, .io_ranked_transitions(transitions), .io_ranked_rank(number), .io_choice_word(result));

    reg [LATENCY*`BITS-1:0] words;
    reg [LATENCY-1:0] filled = 0;
    always @(posedge clk) {words, filled} <= {words[(LATENCY-1)*`BITS-1:0], word, filled[LATENCY-2:0], 1'b1};

    always @* if (&filled) begin
        assert (result == words[LATENCY*`BITS-1 -: `BITS]);
        // The run is long enough for a word to come through.
        cover (words[LATENCY*`BITS-1]);
    end
endmodule
