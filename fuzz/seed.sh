#!/usr/bin/env bash
# Writes the first inputs of each fuzzing run, which are small valid files: fuzz/seed.sh PROGRAM
set -euo pipefail
skewbit=$1
root=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
mkdir -p corpus/{container,payload,context,config,image,pdf,jbig2,jbig,cups,bare,wrapped}

printf 'P1 9 3 # plain\n010110011 110010101 000111000\n' > plain.pbm
printf 'P2 3 2 15 0 3 7 9 12 15\n' > grey.pgm
printf 'P4 20 3\nAB0CD@EFP' > wide.pbm
printf 'P4 40 2\nAB0CD@EFPQ' > wider.pbm

# Containers, payloads and configurations of every preset.
for preset in $("$skewbit" compare plain.pbm --csv | awk -F, '$2 == "preset" {print $1}'); do
    "$skewbit" compress plain.pbm --preset "$preset" --stripe-rows 2 -o "corpus/container/$preset.skb"
    "$skewbit" compress grey.pgm --preset "$preset" -o "corpus/container/$preset-grey.skb"
    "$skewbit" compress plain.pbm --preset "$preset" --stripe-rows 2 --tile-width 8 -o "corpus/container/$preset-tiles.skb"
    "$skewbit" flow plain.pbm --preset "$preset" --out "$preset" > /dev/null
    cp "$preset/skewbit_coder.toml" "corpus/config/$preset.toml"
done
cp "$root"/testbench/tests/rare/*.json corpus/config/
# The first five bytes choose the built-in table and the size 40 x 2.
"$skewbit" compress wider.pbm --preset transition-context --built-in-table --payload-only -o payload
printf '\1\0\0\47\1' | cat - payload > corpus/context/built-in

# Images, in the files that we write.
cp plain.pbm grey.pgm corpus/image/
printf 'P7\nWIDTH 2\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\nA\377B\377' > corpus/image/alpha.pam
basenc --base16 -d > corpus/image/plain.bmp <<< \
    424D42000000000000003E00000028000000080000000100000001000100000000000400000000000000000000000200000000000000FFFFFF0000000000A5000000
for file in image/bilevel.{pbm,pgm,png,tif} pdf/bilevel.pdf jbig2/bilevel.jb2 jbig/bilevel.jbg; do
    "$skewbit" decompress corpus/container/skew.skb -o "corpus/$file"
done
for format in png tif; do
    "$skewbit" decompress corpus/container/skew-grey.skb -o "corpus/image/grey.$format"
done
for file in image/@.tif pdf/@.pdf jbig2/@.jb2; do
    "$skewbit" compress plain.pbm --stripe-rows 2 --dpi 204x98 -o "corpus/${file/@/stripes}"
    "$skewbit" compress wide.pbm --tile-width 16 -o "corpus/${file/@/tiles}"
done
"$skewbit" compress plain.pbm --preset g4 --stripe-rows 2 -o corpus/pdf/g4.pdf
"$skewbit" compress wide.pbm --preset g4 --tile-width 8 --stripe-rows 2 -o corpus/pdf/g4-tiles.pdf

# Images, in the files that other programs write.
qpdf --qdf corpus/pdf/g4.pdf corpus/pdf/plain-text.pdf
qpdf --object-streams=generate --rotate=90 corpus/pdf/bilevel.pdf corpus/pdf/object-streams.pdf
qpdf --encrypt '' owner 256 -- corpus/pdf/bilevel.pdf corpus/pdf/encrypted.pdf
tiff2pdf -o corpus/pdf/tiff2pdf.pdf corpus/image/stripes.tif
gs -q -sDEVICE=pdfwrite -dCompressPages=false -o corpus/pdf/inline.pdf -c \
    '8 2 scale 8 2 true [8 0 0 -2 0 2] {<a55a>} imagemask showpage'
for options in '-s 1' '-s 2 -p 92' '-s 2 -p 8 -r' '-f -C comment' '-Y 9'; do
    # shellcheck disable=SC2086
    pbmtojbg -q $options wider.pbm "corpus/jbig/${options// /}.jbg"
done
for device in cups pwgraster; do
    for pixels in 3:1 18:8 18:16 19:8; do
        gs -q -sDEVICE=$device -dcupsColorSpace="${pixels%:*}" -dcupsBitsPerColor="${pixels#*:}" -g24x8 -r72 \
            -o "corpus/cups/$pixels.$device" -c '4 2 9 3 rectfill showpage' 2> /dev/null
    done
done
# A JBIG2 file's header, a dictionary of one symbol, a page, a text region that draws the symbol twice, and the ends.
basenc --base16 -d > corpus/jbig2/symbols.jb2 << END
974A42320D0A1A0A0100000001
000000000000000000001800010000000100000001E9D7F0001824427E424242000040
000000013000010000001300000010000000080000000000000000000000
00000002062000010000002E00000010000000080000000000000000000011000000000002010000000000000000000000000000000000000240
00000008310001000000000000000933000000000000
END

# Waveforms of bare cores. A killed simulator's two files are joined by the mark that the target looks for.
cp transition/{encoder,decoder}.vcd corpus/bare/
cp paper/decoder.vcd corpus/bare/static.vcd
sed 's/ rst / reset_n /; s/ clk / aclk /' transition/encoder.vcd > corpus/bare/renamed.vcd
vcd2fst transition/encoder.vcd corpus/bare/encoder.fst > /dev/null
iverilog -o killed "$root/cli/tests/benches/killed.v" transition/skewbit_encoder.v
vvp killed -fst > /dev/null &
timeout 60 sh -c 'until [ -e flushed ]; do sleep 0.05; done'
kill -KILL $!
wait $! 2> /dev/null || true
printf '<hier>' | cat killed.fst - killed.fst.hier > corpus/bare/killed

# Waveforms of the wrapped cores that the target knows.
for options in '--pixels video --pixels-per-beat 8 --pixel-clock' '--engines 2' \
    '--pixels video --pixels-per-beat 8 --payload memory' '--pixels memory --payload memory --descriptors'; do
    # shellcheck disable=SC2086
    "$skewbit" sim wider.pbm --preset g4 --max-width 64 --latency 1 $options --vcd waves > /dev/null
    for file in waves/*.vcd; do
        mv "$file" "corpus/wrapped/${options// /}-${file##*/}"
    done
done

mv corpus "$root/fuzz/"
