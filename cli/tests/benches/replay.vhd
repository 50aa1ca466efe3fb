-- GHDL cannot run Verilog, so this plays a `transition` encoder's part from its golden vectors, in in.hex and
-- out.hex. Its ports are U, W or - whenever they do not count, and some of its levels are weak.
library ieee;
use ieee.std_logic_1164.all;

entity encoder is
    port (
        CLK, RST, S_AXIS_TVALID, S_AXIS_TREADY, S_AXIS_TLAST : in std_logic;
        M_AXIS_TVALID, M_AXIS_TREADY, M_AXIS_TLAST, M_AXIS_TUSER, ERROR : in std_logic;
        CFG_WIDTH : in std_logic_vector(15 downto 0);
        S_AXIS_TDATA : in std_logic_vector(31 downto 0);
        M_AXIS_TDATA : in std_logic_vector(63 downto 0);
        M_AXIS_TKEEP : in std_logic_vector(7 downto 0)
    );
end entity;

architecture empty of encoder is
begin
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity replay is
end entity;

architecture bench of replay is
    type phase_type is (sending, receiving, done);
    signal phase : phase_type;
    signal clock : std_logic := '0';
    signal reset, in_valid, out_valid : std_logic;
    signal in_beat : std_logic_vector(39 downto 0);
    signal out_beat : std_logic_vector(75 downto 0);
    signal beats : integer := 0;
    signal share : real := 0.5;
    signal ended : boolean;
begin
    clock <= not clock after 5 ns when not ended;

    one : for copy in 0 to 0 generate
        dut : entity work.encoder port map (
            clock, reset, in_valid, 'H', in_beat(36), out_valid, '1', out_beat(72), 'L', '0',
            x"0040", in_beat(31 downto 0), out_beat(63 downto 0), out_beat(71 downto 64)
        );
    end generate;

    process
        file inputs : text open read_mode is "in.hex";
        file outputs : text open read_mode is "out.hex";
        variable row : line;
        variable input : std_logic_vector(in_beat'range);
        variable output : std_logic_vector(out_beat'range);
    begin
        wait until rising_edge(clock);
        reset <= 'H';
        wait until rising_edge(clock);
        (reset, out_valid) <= std_logic_vector'("L0");
        while not endfile(inputs) loop
            readline(inputs, row);
            hread(row, input);
            in_beat <= input;
            in_valid <= '1';
            beats <= beats + 1;
            wait until rising_edge(clock);
        end loop;
        phase <= receiving;
        in_valid <= 'L';
        in_beat <= (others => '-');
        while not endfile(outputs) loop
            readline(outputs, row);
            hread(row, output);
            out_beat <= output;
            out_valid <= 'H';
            share <= share / 2.0;
            wait until rising_edge(clock);
        end loop;
        phase <= done;
        out_valid <= '0';
        out_beat <= (others => 'W');
        wait until rising_edge(clock);
        ended <= true;
        wait;
    end process;
end architecture;
