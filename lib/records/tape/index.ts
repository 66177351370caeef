// Tape images. A drive positions with ImageReader and writes with ImageWriter; ReelReader and fileBytes
// work in whole files. To add one, cut the image at `appendAt` and write `fileBytes` there.
export { Blocker, blocksOf } from './blocking.ts';
export { Deblocker } from './deblocking.ts';
export { TapeError } from './error.ts';
export * from './image.ts';
export {
  type FileLabel,
  fileIdLengthMax,
  fileLabels,
  fileSequenceMax,
  type LabelCode,
  type VolumeLabel,
  volumeLabel,
} from './labels.ts';
export * from './layout.ts';
export * from './motion.ts';
export * from './reel.ts';
export * from './writing.ts';
