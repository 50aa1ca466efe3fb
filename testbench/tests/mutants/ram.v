    // Two RAMs that are written alike give the same word for one address, and may give any words for two.
    (* seen *) wire [$bits(write_address) + $bits(write_data):0] written = write ? {write, write_address, write_data} : 0;
    (* free *) wire [$bits(read_address) - 1:0] one_address;
    (* free *) wire [$bits(read_data) - 1:0] one_word, other_word;

    always @(posedge clk) if (read) read_data <= read_address == one_address ? one_word : other_word;
