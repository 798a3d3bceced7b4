; Boots from track 0 of an RDOS3 disk, then loads its first file and prints it.

catalog = $1800
file    = $1900
left    = $70

        .org $0800
        .byte >(end - * + 255)
        jmp main

        .include "read.inc"
        .include "screen.inc"

main:   jsr start
        jsr clear
        lda #0
        sta buffer
        lda #>catalog
        sta buffer+1
        lda #13
        jsr load
        lda catalog+$39         ; the second entry's length in sectors, and its first
        sta left
@next:  lda catalog+$3E
        jsr load
        inc catalog+$3E
        dec left
        bne @next
        lda #<file
        sta text
        lda #>file
        sta text+1
        jsr print
        jmp done

; Reads the volume's sector A, at 13 to a track, and moves `buffer` on.
load:   ldy #$FF
        sec
@track: iny
        sbc #13
        bcs @track
        adc #13
        sta sector
        sty track
        tya
        asl a
        jsr seek
@retry: jsr read
        bcs @retry
        inc buffer+1
        rts
end:
